"""The two public names that live in the schemas. lazy_loader can export only from inside this package."""

from kabelab_schemas.findings import Finding, InputError

__all__ = ["Finding", "InputError"]
