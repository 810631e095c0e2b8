"""Pages, workbooks, reports and scripts: results come in, and the bytes of files go out.

`blocks` defines what a page is made of. pages/ arranges blocks, and html/ and pdf/ render them. excel/ writes
workbooks, and opensees/ scripts. The publish step and issuing/ then put the files on disk.
"""
