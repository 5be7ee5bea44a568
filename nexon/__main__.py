import sys

from nexon.cli import main

sys.exit(main())
