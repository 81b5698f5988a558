from pumphouse.cli.main import main

raise SystemExit(main())
