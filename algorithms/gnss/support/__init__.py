"""What only the algorithms of this group use."""
