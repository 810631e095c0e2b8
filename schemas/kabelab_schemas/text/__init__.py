"""kabelab's own words, in English and Japanese.

In: the TOML files of `messages/` (findings) and `labels/` (keys and columns). Out: sentences and labels.
Next: `findings` fills the sentences with values, and `kabelab.output.words` adds those of the pages.
"""
