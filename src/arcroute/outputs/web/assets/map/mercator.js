// Web Mercator. A point of the "world" is [x, y] in the pixels of zoom level 0, with y downwards.

export const TILE = 256;
const RADIANS = Math.PI / 180, MOST_LATITUDE = 85.0511287798, EQUATOR_METRES = 40075016.686;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const worldX = (lon) => TILE * (0.5 + lon / 360);
export const worldY = (lat) =>
  TILE * (0.5 - Math.atanh(Math.sin(clamp(lat, -MOST_LATITUDE, MOST_LATITUDE) * RADIANS)) / (2 * Math.PI));
export const toWorld = ([lon, lat]) => [worldX(lon), worldY(lat)];
export const toLonLat = ([x, y]) => [360 * (x / TILE - 0.5), Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / TILE))) / RADIANS];
export const metresAPixel = (lat, zoom) => (EQUATOR_METRES * Math.cos(lat * RADIANS)) / (TILE * 2 ** zoom);
