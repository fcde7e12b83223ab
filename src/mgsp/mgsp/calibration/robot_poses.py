"""Where a recorded robot and its frames were on the map."""

import math
import posixpath
from contextlib import suppress

from mgsp.calibration.clock import Clock
from mgsp.calibration.drive import DriveOptions
from mgsp.calibration.recorded_frames import Motion, RecordedFrames
from mgsp.calibration.recording import Link, Recording
from mgsp_base.errors import InputError
from robot_executor.localisation.transform_tree import Transform, TransformError

# Metres by which two poses of one stamp may differ, and the share of poses that may differ more.
_SAME_PLACE = 0.5
_MOST_CONTRADICTED = 0.2


class RobotPoses:
    """The `motion` of a robot's base on the map, by TF or by a topic, and its `clock`."""

    def __init__(self, recording: Recording, options: DriveOptions) -> None:
        self._map, self._base = options.map_frame.lstrip("/"), options.base_frame.lstrip("/")
        self._recording = recording
        # Which link tells the time follows from the shape of the tree, which needs no clock.
        self._frames = _frames_of(recording, Clock([]))
        ticks = self._ticks()
        self.clock = Clock(ticks)
        self._frames = _frames_of(recording, self.clock)
        for frame in self._frames.moving_between(self._map, self._base):
            _require_one_parent(recording.links[frame])
            _require_one_place(recording.links[frame])
        _require_one_place(recording.poses)
        self.motion = self._motion()

    def carries(self, frame: str) -> bool:
        """Tell whether a frame is part of the robot."""
        frames = self._frames
        return self._base in frames.ancestry(frame) or (
            frames.are_joined(self._base, frame) and not frames.moving_between(self._base, frame)
        )

    def require_own(self, frame: str, topic: str, *, is_named: bool) -> None:
        """Refuse detections in a `frame` that may be another robot's.

        If the robot `is_named`, the user has said that the `topic` is its own.
        """
        if self.carries(frame):
            return
        frames = self._frames
        lowest = self._map, self._base, *{link.parent for link in self._recording.poses}
        if not any(frame in frames.ancestry(lower) for lower in lowest):
            raise InputError(
                f"its detections are in the frame {frame}, which does not move with {self._base}; "
                "give the robot that has the detector as --base-frame"
            )
        name = posixpath.basename(self._base)
        bases = [other for other in frames.names if posixpath.basename(other) == name]
        is_shared = "/" not in topic.lstrip("/")
        if is_shared and max(len(bases), self._recording.namespaces) > 1 and not is_named:
            raise InputError(
                f"it has several robots, and the detections on {topic} do not say whose they are; "
                "if they are all of one robot, give that topic as --detections-topic"
            )

    def knows(self, frame: str) -> bool:
        """Tell whether a frame can be put on the map."""
        return self.carries(frame) or self._frames.are_joined(self._map, frame)

    def require_known(self, frame: str) -> None:
        """Refuse detections in a `frame` that cannot be put on the map."""
        if not self.carries(frame):
            what = "its detections are in the frame"
            self._frames.require_joined(self._map, frame, what, "check the detector's frame_id")

    def on_map(self, frame: str, stamp: float) -> Transform:
        """Return the pose of a frame at `stamp`, or raise a `TransformError`."""
        if self.carries(frame):
            return self.motion.at(stamp).then(self._frames.lookup(self._base, frame, stamp))
        return self._frames.lookup(self._map, frame, stamp)

    def _ticks(self) -> list[Link]:
        """Return the poses that tell the robot's time: a topic's, or those nearest to its base."""
        if any(pose.stamp for pose in self._recording.poses):
            return self._recording.poses
        moving = self._frames.moving_between(self._map, self._base)
        return _moving(self._recording.links[moving[0]]) if moving else []

    def _motion(self) -> Motion:
        frames, poses = self._frames, list[tuple[float, Transform]]()
        if self._recording.poses:
            self._require_joined_poses()
            for link in self._recording.poses:
                time = self.clock.time_of(link)
                with suppress(TransformError):
                    pose = frames.lookup(self._map, link.parent, time).then(link.pose)
                    poses.append((time, pose.then(frames.lookup(link.child, self._base, time))))
        else:
            moving = frames.moving_between(self._map, self._base)
            if not (moving and frames.are_joined(self._map, self._base)):
                raise InputError(
                    f"it has no poses on TF from {self._map} to {self._base}; give --pose-topic, "
                    f"or the frames' names, of {', '.join(frames.names) or 'none'!s:.200}"
                )
            for time in frames.motions[moving[0]].stamps:
                with suppress(TransformError):
                    poses.append((time, frames.lookup(self._map, self._base, time)))
        if not poses:
            raise InputError(
                f"the stamps of the poses and transforms from {self._map} to {self._base} have no "
                "time in common; put their publishers on one clock, with one use_sim_time"
            )
        return Motion(poses)

    def _require_joined_poses(self) -> None:
        children = sorted({link.child for link in self._recording.poses})
        if len(children) > 1:
            raise InputError(
                f"it has poses of {', '.join(children)} on one topic; record one robot"
            )
        advice = "give that as --base-frame if it is the robot's"
        self._frames.require_joined(self._base, children[0], "its poses are of the frame", advice)
        if not self.carries(children[0]):
            raise InputError(
                f"its poses are of the frame {children[0]}, which does not move with "
                f"{self._base}; {advice}"
            )
        advice = "give that as --map-frame and the object's place in it"
        for parent in {link.parent for link in self._recording.poses}:
            self._frames.require_joined(self._map, parent, "its poses are in the frame", advice)


def _frames_of(recording: Recording, clock: Clock) -> RecordedFrames:
    poses = {
        child: Motion((clock.time_of(link), link.pose) for link in moving)
        if (moving := _moving(links))
        else links[-1].pose
        for child, links in recording.links.items()
    }
    parents = {child: links[-1].parent for child, links in recording.links.items()}
    return RecordedFrames(parents, poses)


def _moving(links: list[Link]) -> list[Link]:
    return [link for link in links if not link.is_static]


def _require_one_parent(links: list[Link]) -> None:
    if len(parents := sorted({link.parent for link in links})) > 1:
        raise InputError(
            f"on its TF, {links[0].child} has the parents {', '.join(parents)}; record one robot, "
            "with one publisher for each frame"
        )


def _require_one_place(links: list[Link]) -> None:
    places = {link.stamp: link.pose.position for link in links}
    contradicted = [
        link
        for link in links
        if link.stamp and math.dist(link.pose.position, places[link.stamp]) > _SAME_PLACE
    ]
    if len(contradicted) > _MOST_CONTRADICTED * len(links):
        raise InputError(
            f"{links[0].child} is in two places at {contradicted[0].stamp:.1f} s; record one "
            "robot, with one publisher for each frame"
        )
