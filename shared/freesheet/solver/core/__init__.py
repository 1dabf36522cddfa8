"""What both methods share. Each rule of the problem is stated here, once."""
