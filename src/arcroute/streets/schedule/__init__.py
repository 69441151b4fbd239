"""What the streets' columns and conditions say of the clock and the calendar."""
