"""Jobs on the computer: from a file, to moves, to the records that a board stores."""
