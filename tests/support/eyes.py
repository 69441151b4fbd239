"""How far apart two colours look, with full colour vision and without each kind of cone.

The dichromats are those of Brettel, Viénot and Mollon (1997), built from the cones' responses, and
the distance is that of CIELAB. The product uses another model and another space.
"""

import numpy as np

XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
CONES = np.array([[0.15514, 0.54312, -0.03286], [-0.15514, 0.45684, 0.03286], [0, 0, 0.01608]])
LIGHTS = {
    475: (0.1421, 0.1126, 1.0419),
    575: (0.8425, 0.9154, 0.0018),
    485: (0.0580, 0.1693, 0.6162),
    660: (0.1649, 0.0610, 0.0000),
}
"""By wavelength, in XYZ: those that a dichromat sees as others do."""


def without(cone, rgb):
    seen, white = CONES @ XYZ @ rgb, CONES @ XYZ.sum(axis=1)
    one, other = (CONES @ LIGHTS[nm] for nm in ((485, 660) if cone == 2 else (475, 575)))
    between = np.cross(white, np.eye(3)[cone])
    plane = np.cross(white, one if (seen @ between) * (one @ between) > 0 else other)
    seen[cone] -= plane @ seen / plane[cone]
    return np.linalg.solve(CONES @ XYZ, seen).clip(0, 1)


def looks(colour):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    rgb = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    shares = np.array([rgb, *(without(cone, rgb) for cone in range(3))]) @ XYZ.T / XYZ.sum(axis=1)
    x, y, z = np.where(shares > 0.008856, np.cbrt(shares), 7.787 * shares + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def apart(one, other):
    """For the eyes that see the least difference. About 2 can just be seen."""
    return np.linalg.norm(looks(one) - looks(other), axis=1).min()
