import sys

from polydet.cli._main import main

sys.exit(main())
