"""From walls' curves to a storey's.

In: each wall's load against drift. `framed_panels` first sets small walls between their columns, and `errors` draws
how far each curve may be off. Out: their sum, from `summing`. Next, `kabelab.studies.building` hands it over.
"""
