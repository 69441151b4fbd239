"""The file formats of GIS, each read into a `Layer`: a table with a geometry for each row."""
