"""What people read in every output: its words and units, and users' text within markup."""
