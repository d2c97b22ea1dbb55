#!/usr/bin/env python
from argon_site.cli import main

if __name__ == "__main__":
    main()
