"""What a scenario may write for a step, with its checks."""
