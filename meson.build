project('pewter', 'c',
  version: '0.1.0',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=gnu11', 'buildtype=release', 'warning_level=2', 'werror=true',
                    'b_pie=true', 'b_staticpic=false'],
)

cc = meson.get_compiler('c')

dpdk = dependency('libdpdk', version: '>= 22.11', include_type: 'system')
libbsd = dependency('libbsd')
libconfig = dependency('libconfig')
libevent = dependency('libevent_core')
jansson = dependency('jansson')
threads = dependency('threads')

add_project_arguments(
  '-D_GNU_SOURCE', '-DALLOW_EXPERIMENTAL_API',
  '-DPEWTER_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wvla',
  # Cutting text to fit a buffer is what snprintf() is called for.
  cc.get_supported_arguments('-Wno-format-truncation', '-Wno-missing-field-initializers'),
  language: 'c',
)

# Debian's hardening flags, so that every optimised build is the one that the package ships.
add_project_link_arguments('-Wl,-z,relro,-z,now', language: 'c')
if get_option('optimization') != '0' and get_option('b_sanitize') == 'none'
  add_project_arguments('-U_FORTIFY_SOURCE', '-D_FORTIFY_SOURCE=2', '-fstack-protector-strong',
                        '-Wformat-security', language: 'c')
endif

if get_option('fuzz')
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-recover=all',
                        '-gline-tables-only', language: 'c')
endif

root = include_directories('.')

# Each folder makes a library and a dependency of its own name, and uses only those before it.
subdir('base')
subdir('net')
subdir('lsr')
subdir('fdb')
subdir('vrf')
subdir('oam')
subdir('dataplane')
subdir('signaling')
subdir('config')
subdir('mgmt')
subdir('tests')
subdir('scripts/bench')
subdir('install')

executable('pewterd', 'mgmt/main.c', dependencies: mgmt, install: true)

executable('pewter', client_sources, include_directories: root, dependencies: client_needs,
           install: true)
