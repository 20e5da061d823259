// The kinds of component that the grammar `std.queueing.Queueing` is written in.

package std.kinds;

/// Releases jobs into a network. In a closed one, it also takes them back.
concept Source;

/// Holds jobs for a while, and passes them on.
concept Server;

/// Takes jobs out of a network.
concept Sink;

/// Only routes, and so counts as a fork or a join in a production string.
concept Connector;

/// Stands before a port that only reports. A production string leaves its connections out.
concept Feedback;
