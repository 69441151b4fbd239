"""The field's benchmark formats. Each has `recognises(text)` and `parse(text, source)`."""
