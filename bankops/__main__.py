import sys

from bankops.cli.main import main

sys.exit(main())
