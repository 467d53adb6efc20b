oam_worker_sources = files('emit.c', 'intercept.c')
