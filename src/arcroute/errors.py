"""The errors that arcroute raises on purpose."""


class InputError(ValueError):
    """A file, a value or an option is wrong. The message says where, what and how to mend it."""


class PlanError(RuntimeError):
    """There is no plan that keeps every rule."""
