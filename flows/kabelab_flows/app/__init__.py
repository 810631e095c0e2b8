"""The lab in a browser. A person's clicks and typing come in, and screens go out.

The screens only draw: they ask `kabelab.api`, `editing`, `issuing` and `studies` for all that needs no browser.
Start at `routes`, which says which screen answers at each address.
"""
