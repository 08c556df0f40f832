"""What talks to a board: programming, drivers, simulated boards, solving and the self-test."""
