"""Files for navigation devices and apps."""
