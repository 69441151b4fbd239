"""OpenStreetMap's keys that limit a vehicle's size or weight."""

DIMENSIONS = {"height": "length", "width": "length", "length": "length", "weight": "mass"}
"""The kind of quantity that each is."""
SIZE_KEYS = {
    "maxheight": "height",
    "maxwidth": "width",
    "maxlength": "length",
    **dict.fromkeys(("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating"), "weight"),
}
"""The dimension that each limits. Qualifiers may follow, as in maxweight:hgv."""
