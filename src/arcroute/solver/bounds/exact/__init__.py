"""The exact methods, for one vehicle and for few tasks a vehicle."""
