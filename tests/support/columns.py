"""Layers and tables as their readers hand them over, made from columns of cells."""

import numpy as np
import shapely

from arcroute.inputs.maps import layers, link_tables
from arcroute.inputs.maps.gis.layer import Layer
from arcroute.inputs.text.table import Table
from arcroute.options import Options


def layer(columns, kind=Options, **options):
    """Each line runs 0.001 degrees north."""
    size = len(next(iter(columns.values())))
    lines = shapely.linestrings(
        [[(10, 50 + i / 1e3), (10, 50 + (i + 1) / 1e3)] for i in range(size)]
    )
    table = Table("layer", list(columns), list(columns.values()), range(1, size + 1), "feature")
    return layers.streets_of(Layer(table, np.array(lines), "EPSG:4326"), kind.parse(options))


def links(text, kind=Options, **options):
    return link_tables.read_text_table(text, "links", kind.parse(options))


def tag(streets, key):
    return [tags.get(key) for tags in streets.tags or [{}] * len(streets.table)]


def arrows(streets):
    """One of x, <, > and = for each row."""
    by_tags = [(way != "-1", way != "yes") for way in tag(streets, "oneway")]
    return "".join("x<>="[2 * a + b] for a, b in (streets.attributes.is_open & by_tags).tolist())
