"""GPS traces: from devices, telematics systems and GIS layers."""
