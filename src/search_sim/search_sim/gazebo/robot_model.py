"""A differential-drive robot with a lidar for Gazebo, and the topics that a bridge carries."""

import math
from xml.etree.ElementTree import Element

from mgsp_planner.model.robot import Robot
from search_sim.gazebo.sdf import collision, fields, system, tag, visual
from search_sim.nav2.frames import BASE_FRAME, FOOTPRINT_FRAME, lidar_height

# As fractions of the robot's radius.
_WHEEL, _TRACK, _CASTER_OFFSET = 0.3, 1.3, 0.7
_MASS, _WHEEL_MASS = 5.0, 0.5
_RAYS, _LIDAR_RANGE, _SCAN_RATE, _POSE_RATE = 360, 12.0, 5, 25
_LIDAR = "lidar"
_BLUE, _BLACK, _WHITE = (0.0, 0.45, 0.7), (0.1, 0.1, 0.1), (1.0, 1.0, 1.0)


def scan_frame(robot: Robot) -> str:
    """Return the frame of the robot's scans: Gazebo's name for its lidar, as the bridge spells it.

    Harmonic warns of the only element that would choose another.
    """
    return f"{robot.name}/{BASE_FRAME}/{_LIDAR}"


def robot_model(robot: Robot, highest_scan: float) -> Element:
    """Return the model of `robot` at its start. Its body is tall enough for every lidar to see."""
    wheel, trajectory, (x, y, yaw) = _WHEEL * robot.radius, _TRACK * robot.radius, robot.start
    frames = {"odom_topic": f"/{robot.name}/odom", "tf_topic": f"/{robot.name}/tf"}
    truth = {"odom_topic": f"/{robot.name}/ground_truth", "tf_topic": f"/{robot.name}/true_tf"}
    return tag(
        "model",
        *fields(pose=(x, y, 0, 0, 0, yaw)),
        _body(robot, wheel, highest_scan + 0.1),
        *_wheel("left", trajectory / 2, wheel),
        *_wheel("right", -trajectory / 2, wheel),
        system(
            "diff-drive",
            "DiffDrive",
            left_joint="left_axle",
            right_joint="right_axle",
            wheel_separation=trajectory,
            wheel_radius=wheel,
            max_linear_acceleration=3.0,
            min_linear_acceleration=-3.0,
            topic=f"/{robot.name}/cmd_vel",
            frame_id="odom",
            child_frame_id=FOOTPRINT_FRAME,
            odom_publish_frequency=_POSE_RATE,
            **frames,
        ),
        system(
            "odometry-publisher",
            "OdometryPublisher",
            odom_frame="odom",
            robot_base_frame=FOOTPRINT_FRAME,
            odom_publish_frequency=_POSE_RATE,
            **truth,
        ),
        name=robot.name,
    )


def bridged_topics(robot: Robot, *, ground_truth: bool) -> list[dict[str, str]]:
    """Return a robot's entries for ros_gz_bridge. With `ground_truth`, TF has its true pose."""
    topics = [
        ("cmd_vel", "cmd_vel", "geometry_msgs/msg/Twist", "Twist"),
        ("scan", "scan", "sensor_msgs/msg/LaserScan", "LaserScan"),
        ("odom", "odom", "nav_msgs/msg/Odometry", "Odometry"),
        ("ground_truth", "ground_truth", "nav_msgs/msg/Odometry", "Odometry"),
        ("tf", "true_tf" if ground_truth else "tf", "tf2_msgs/msg/TFMessage", "Pose_V"),
    ]
    return [
        {
            "ros_topic_name": f"/{robot.name}/{in_ros}",
            "gz_topic_name": f"/{robot.name}/{in_gazebo}",
            "ros_type_name": ros_type,
            "gz_type_name": f"gz.msgs.{gazebo_type}",
            "direction": "ROS_TO_GZ" if in_ros == "cmd_vel" else "GZ_TO_ROS",
        }
        for in_ros, in_gazebo, ros_type, gazebo_type in topics
    ]


def _body(robot: Robot, wheel: float, top: float) -> Element:
    radius, bottom = float(robot.radius), wheel / 2
    hull = {"cylinder": {"radius": radius, "length": top - bottom}}
    middle = (0, 0, (top + bottom) / 2, 0, 0, 0)
    casters = [
        collision(
            name,
            {"sphere": {"radius": bottom}},
            # Just off the floor, so that the wheels carry the weight.
            pose=(side * _CASTER_OFFSET * radius, 0, bottom + 0.0005, 0, 0, 0),
            surface={"friction": {"ode": {"mu": 0, "mu2": 0}}},
        )
        for name, side in (("front_caster", 1), ("rear_caster", -1))
    ]
    pointer = {"box": {"size": (radius, radius / 4, 0.01)}}
    return tag(
        "link",
        *_inertial(_MASS, _MASS * radius**2 / 2, wheel),
        collision("hull", hull, pose=middle),
        visual("hull", hull, _BLUE, pose=middle),
        visual("heading", pointer, _WHITE, pose=(radius / 2, 0, top, 0, 0, 0)),
        *casters,
        _lidar(robot),
        name=BASE_FRAME,
    )


def _lidar(robot: Robot) -> Element:
    # Ogre 2 renders a scan in four parts. A ray right on a seam, at 45°, returns the range at the
    # part's other edge, and Nav2 swerves round that false obstacle. So rays lie between degrees.
    last = math.pi - math.pi / _RAYS
    sensor_trajectory = {"samples": _RAYS, "min_angle": -last, "max_angle": last}
    settings = fields(
        pose=(0, 0, lidar_height(robot), 0, 0, 0),
        topic=f"/{robot.name}/scan",
        update_rate=_SCAN_RATE,
        always_on=True,
        # The least range hides the robot's own hull.
        lidar={
            "scan": {"horizontal": sensor_trajectory},
            "range": {"min": robot.radius + 0.01, "max": _LIDAR_RANGE},
        },
    )
    return tag("sensor", *settings, name=_LIDAR, type="gpu_lidar")


def _wheel(side: str, offset: float, radius: float) -> list[Element]:
    # A ball touches the floor in one point, which makes the odometry's trajectory exact.
    ball = {"sphere": {"radius": radius}}
    link = tag(
        "link",
        *fields(pose=(0, offset, radius, 0, 0, 0)),
        *_inertial(_WHEEL_MASS, 0.4 * _WHEEL_MASS * radius**2, 0.0),
        collision("tyre", ball),
        visual("tyre", ball, _BLACK),
        name=f"{side}_wheel",
    )
    axle = fields(parent=BASE_FRAME, child=f"{side}_wheel", axis={"xyz": (0, 1, 0)})
    return [link, tag("joint", *axle, name=f"{side}_axle", type="revolute")]


def _inertial(mass: float, moment: float, height: float) -> list[Element]:
    inertia = dict.fromkeys(("ixx", "iyy", "izz"), moment)
    return fields(inertial={"pose": (0, 0, height, 0, 0, 0), "mass": mass, "inertia": inertia})
