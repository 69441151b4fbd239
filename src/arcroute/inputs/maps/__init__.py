"""Maps, layers, graphs and tables of links, each read into `Streets`."""
