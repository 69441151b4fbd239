"""From links to the network that vehicles drive: its costs, its turns and its atlas."""
