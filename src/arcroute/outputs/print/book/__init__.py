"""The route book: a PDF to hand to the drivers."""
