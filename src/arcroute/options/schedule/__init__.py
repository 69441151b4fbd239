"""The clock and the calendar: a planner's words, and the rules of the model that they make."""
