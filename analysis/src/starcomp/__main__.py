"""`python -m starcomp` is `starcomp-analyze`."""

import sys

from starcomp.cli import main

sys.exit(main())
