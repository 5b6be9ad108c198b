"""What only the algorithms on plans and point clouds use."""
