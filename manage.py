#!/usr/bin/env python
"""The `kenshin` command, for use in a checkout."""

from portal.cli import main

if __name__ == "__main__":
    main()
