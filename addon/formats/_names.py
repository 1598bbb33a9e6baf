"""What the formats are called, apart from the readers so that Blender can list them without loading any."""

IMU_LABELS = {
    "gcsv": "Gyroflow Log",
    "euroc_imu": "EuRoC IMU",
    "broad_csv": "BROAD",
    "physics_toolbox": "Physics Toolbox",
    "xio": "x-io",
    "phyphox": "phyphox",
    "sensor_logger": "Sensor Logger Sensors",
    "imu_table": "IMU Table",
}
LABELS = {
    "take": "Versor take",
    "nerf_transforms": "NeRF transforms.json",
    "gpx": "GPX",
    "dji_srt": "DJI SRT",
    "colmap": "COLMAP",
    "motive": "Motive CSV",
    "vicon": "Vicon CSV",
    "airdata": "AirData CSV",
    "euroc_pose": "EuRoC",
    "sensor_logger_orientation": "Sensor Logger",
    **IMU_LABELS,
    "magnetic": "Magnetic Signals",
    "csv": "Versor CSV",
    "tum": "TUM",
    "kitti": "KITTI",
    "arkit_logger": "ARKit Data Logger",
    "arcore_logger": "ARCore Data Logger",
    "matrix_list": "4x4 matrices",
    "chan": "Nuke .chan",
    "table": "Table",
}
SUFFIXES = {
    "nerf_transforms": (".json",),
    "csv": (".csv",),
    "tum": (".tum", ".txt"),
    "kitti": (".kitti",),
    "chan": (".chan",),
}
"""The formats that can be written, with the endings of a file's name that choose each."""
