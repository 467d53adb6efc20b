server_sources += files('neighbors.c', 'routes.c', 'vpls.c')
