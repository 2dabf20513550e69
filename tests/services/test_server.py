import subprocess

# The server dies the moment that it has started its child, which is then still loading.
DIE_BEFORE_SERVING = """
from portal import server
server._Server.run = lambda self: os._exit(0)
"""


def test_the_background_process_ends_with_a_server_that_dies_at_once(make_site):
    site = make_site("sqlite", "set_up")
    with site.rigged(DIE_BEFORE_SERVING):
        process = site.start("serve", "--port", 0, stdout=subprocess.PIPE)
    # The child shares this pipe, so it closes only when both are gone.
    process.communicate(timeout=120)
    assert process.returncode == 0, site.log(process)
