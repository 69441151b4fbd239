"""Changes to a plan by hand: moving tasks, locking routes, and reading back an edited layer."""

from arcroute.editing.assembly import Edit
from arcroute.editing.layer import from_layer
from arcroute.editing.moving import move

__all__ = ["Edit", "from_layer", "move"]
