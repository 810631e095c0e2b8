"""What is worked out from the results of several tests. Typed values go in and come out; no file is touched."""
