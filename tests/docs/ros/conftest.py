from tests.support.ros.fixtures import *  # noqa: F403
