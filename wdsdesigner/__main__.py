import sys

from wdsdesigner.cli import main

sys.exit(main())
