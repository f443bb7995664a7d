# Its handlers are compiled as they stand.
