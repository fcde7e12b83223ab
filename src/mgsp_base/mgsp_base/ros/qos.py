"""The qualities of service of mgsp's topics."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

try:
    from rclpy import event_handler as events
except ImportError:  # Humble
    from rclpy import qos_event as events

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Every pose counts toward what is seen, so a few are sent again if they are lost.
REPORTS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# For messages that are worth nothing once they are late, such as a reservation.
BEST_EFFORT = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# For topics that each robot has. By default rclpy watches every topic for peers of another quality,
# and with twenty robots that takes a third of a node's time.
UNWATCHED_PUBLISHER = events.PublisherEventCallbacks(use_default_callbacks=False)
UNWATCHED_SUBSCRIPTION = events.SubscriptionEventCallbacks(use_default_callbacks=False)
