"""Subscribes to a topic of the user's, whatever quality of service its publishers offer."""

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from mgsp_base.ros.qos import events


def subscribe_to_any(
    node: Node,
    kind: Any,
    topic: str,
    callback: Callable[[Any], object],
    depth: int,
    *,
    latched: bool = False,
    eager: bool = False,
    raw: bool = False,
) -> None:
    """Subscribe as reliable and perhaps `latched`, and also with less if a publisher offers less.

    A subscription that asks for the least would match all, but lose messages. An `eager` one does
    not wait for a publisher to show up. With publishers that differ, a message may come twice.
    """
    durabilities = [DurabilityPolicy.TRANSIENT_LOCAL] * latched + [DurabilityPolicy.VOLATILE]
    profiles = [
        QoSProfile(depth=depth, reliability=reliability, durability=durability)
        for reliability in (ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT)
        for durability in durabilities
    ]

    def subscribe(rest: Sequence[QoSProfile]) -> None:
        weaker = [rest[1:]] if len(rest) > 1 else []

        def ask_for_less(_: object = None) -> None:
            if weaker:
                subscribe(weaker.pop())

        handlers = events.SubscriptionEventCallbacks(incompatible_qos=ask_for_less)
        try:
            node.create_subscription(
                kind, topic, callback, rest[0], event_callbacks=handlers, raw=raw
            )
        except events.UnsupportedEventTypeError:
            node.create_subscription(kind, topic, callback, rest[0], raw=raw)
            ask_for_less()
        if eager:
            ask_for_less()

    subscribe(profiles)


def why_unheard(node: Node, kind: Any, topic: str) -> str:
    """Return why nothing has come from the publishers of `topic`, or "" if there are none."""
    name = node.resolve_topic_name(topic)
    wanted = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
    for publisher in node.get_publishers_info_by_topic(name):
        if publisher.topic_type != wanted:
            kind = publisher.topic_type
            return f"{publisher.node_name} publishes {kind} on {name}; publish {wanted}"
        if publisher.qos_profile.durability == DurabilityPolicy.VOLATILE:
            return (
                f"{publisher.node_name} does not latch {name}, so what it sent earlier is lost; "
                "publish that again, or as transient local"
            )
    return ""
