# Each trade's disclosures are made for the feeds. Its classes are structs, and need no C types.
