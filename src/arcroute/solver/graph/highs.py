"""HiGHS as we run it: silent, and on one thread where it can be."""

from typing import Any

import highspy


def quiet_model() -> Any:
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    return model


def run(model: Any) -> Any:
    """Return the model's status."""
    # HiGHS refuses one thread if the calling program has already run it with more.
    if model.run() == highspy.HighsStatus.kError:
        model.setOptionValue("threads", 0)
        model.run()
    return model.getModelStatus()
