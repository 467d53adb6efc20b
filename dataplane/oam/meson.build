oam_worker_sources = files('echo_request.c', 'emit.c', 'intercept.c')
