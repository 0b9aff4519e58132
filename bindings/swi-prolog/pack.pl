name(nonlogical).
version('0.2.0').
title('Variables, arrays, shelves, bags and stores that survive backtracking and are shared by threads').
keywords([threads, 'global variables', 'lock-free', eclipse]).
