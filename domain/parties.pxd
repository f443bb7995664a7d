# Every order's unit and sender are checked here. Its classes are structs, and need no C types.
