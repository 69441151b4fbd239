"""The errors that arcroute raises on purpose."""


class InputError(ValueError):
    """A file, a value or an option is wrong. The message says where, what and how to mend it."""


class PlanError(RuntimeError):
    """There is no plan that keeps every rule."""


class OutputWarning(UserWarning):
    """A file was written, but lacks something that the plan has."""


def file_error(path: object, verb: str, error: Exception) -> InputError:
    """`verb` is "read" or "written"."""
    cause = getattr(error, "strerror", None) or repr(error)
    return InputError(f"{path}: cannot be {verb}: {cause}.")


class ClusterWarning(UserWarning):
    """Work that was meant for a cluster was done here."""
