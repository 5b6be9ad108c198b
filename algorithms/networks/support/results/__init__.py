"""What an adjustment hands over: its layers, its report and its log."""
