from .errors import GmfError, GmfWarning

__version__ = "0.1.0"
__all__ = ["GmfError", "GmfWarning"]
