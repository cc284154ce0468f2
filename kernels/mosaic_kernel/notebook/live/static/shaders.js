// The 3D view's programs for the graphics card. Each mesh is drawn once for all its tiles (instancing).
//
// There are two passes (shadow mapping). The first looks from the lamp, and keeps only how far away the
// nearest stone is. The second looks from the camera, and a point is in shadow if it is farther than that.

const PLACING = `#version 300 es
layout(location = 0) in vec3 corner;
layout(location = 4) in vec2 place; // of the tile; this alone differs from one instance to the next
uniform mat3 toLamp; // to the lamp's view, in which all that is drawn lies between -1 and 1
uniform vec3 lampTarget;
vec3 inWorld() { return corner + vec3(place.x, 0, place.y); }
`;

const SHADOW_SHADERS = [
  `${PLACING} void main() { gl_Position = vec4(toLamp * (inWorld() - lampTarget), 1); }`,
  "#version 300 es\nvoid main() {}",
];

const STONE_VERTEX = `${PLACING}
layout(location = 1) in vec3 cornerNormal;
layout(location = 2) in vec3 cornerColour;
layout(location = 3) in vec2 cornerFinish;
uniform vec3 eye;
uniform mat3 toCamera;
uniform vec4 lens; // the scale across and up, then the two numbers that turn distance into depth
uniform float shadowPixel; // in tiles
out vec3 position, normal, colour, inShadowMap;
out vec2 finish;

void main() {
  position = inWorld();
  normal = normalize(cornerNormal);
  colour = pow(cornerColour / 255.0, vec3(2.2)); // Light adds up only on a linear scale.
  colour = mix(colour, vec3(dot(colour, vec3(0.3, 0.5, 0.2))), 0.05); // No stone is as pure as paint.
  finish = cornerFinish;
  // A step off the surface keeps a stone from shading itself.
  inShadowMap = 0.5 + 0.5 * toLamp * (position + 1.4 * shadowPixel * normal - lampTarget);
  vec3 seen = toCamera * (position - eye);
  gl_Position = vec4(seen.xy * lens.xy, seen.z * lens.z + lens.w, seen.z);
}`;

const STONE_FRAGMENT = `#version 300 es
precision highp float;
uniform highp sampler2DShadow shadowMap;
uniform vec3 eye, lamp, backdrop;
uniform vec4 lit; // the box that holds the mosaic, beyond which the floor fades away
uniform float margin; // how far it takes to fade
uniform vec3 pool; // the middle and the radius of the lamp's pool of light
uniform vec2 origin; // keeps the grain in place when the camera moves
in vec3 position, normal, colour, inShadowMap;
in vec2 finish; // how open to the sky, and how glossy
out vec4 pixel;

const vec3 LAMP_LIGHT = vec3(3.3, 2.8, 2.15);
const vec3 SKY_LIGHT = vec3(0.2, 0.24, 0.33);

vec3 scatter(vec2 cell) {
  vec3 p = fract(cell.xyx * vec3(0.1031, 0.103, 0.0973));
  p += dot(p, p.yxz + 33.33);
  return fract((p.xxy + p.yzz) * p.zyx) - 0.5;
}

// Three smooth random numbers (value noise). They fade where they would be finer than a pixel.
vec3 noise(vec2 at) {
  vec2 cell = floor(at), part = smoothstep(0.0, 1.0, fract(at));
  vec3 near = mix(scatter(cell), scatter(cell + vec2(1, 0)), part.x);
  vec3 far = mix(scatter(cell + vec2(0, 1)), scatter(cell + vec2(1, 1)), part.x);
  return mix(near, far, part.y) * (1.0 - smoothstep(0.5, 1.5, length(fwidth(at))));
}

// How much of the lamp is seen from here. Several looks in a spiral make the shadow's edge soft.
float lampSeen() {
  float sum = 0.0, radius = 1.5 / float(textureSize(shadowMap, 0).x);
  for (float look = 0.5; look < 8.0; look++) {
    vec2 offset = radius * sqrt(look / 8.0) * vec2(cos(2.4 * look), sin(2.4 * look));
    sum += texture(shadowMap, inShadowMap + vec3(offset, 0));
  }
  return sum / 8.0;
}

void main() {
  float open = finish.x, gloss = finish.y;
  vec2 at = position.xz + origin + position.y;
  vec3 cloud = noise(at * 9.0), ripple = noise(at.yx * 27.0), grain = noise(at * 85.0);
  vec3 stone = colour * (1.0 + 0.3 * cloud.z + 0.2 * ripple.z + mix(0.6, 0.1, gloss) * grain.z);
  vec2 bump = 0.13 * cloud.xy + 0.1 * ripple.xy + mix(0.5, 0.06, gloss) * grain.xy;
  vec3 facing = normalize(normalize(normal) + vec3(bump.x, 0, bump.y));
  vec3 toEye = normalize(eye - position);

  float inPool = mix(1.0, 0.22, smoothstep(0.15, 1.0, distance(position.xz, pool.xy) / pool.z));
  vec3 direct = LAMP_LIGHT * inPool * max(dot(facing, lamp), 0.0) * lampSeen();
  vec3 light = stone * (0.8 * direct * mix(0.6, 1.0, open) + SKY_LIGHT * open * (0.65 + 0.35 * facing.y));
  // A glaze mirrors the lamp (Blinn and Phong's highlight), and the sky at a low angle (Fresnel's effect).
  float glint = max(dot(facing, normalize(lamp + toEye)), 0.0);
  float polish = gloss * gloss;
  light += direct * polish * (0.7 * pow(glint, 140.0) + 0.03 * pow(glint, 18.0));
  light += SKY_LIGHT * open * polish * 0.6 * pow(1.0 - max(dot(facing, toEye), 0.0), 4.0);

  // Bright light is pressed into the screen's range, rather than cut off (Reinhard's tone mapping).
  float peak = max(light.r, max(light.g, light.b));
  light = mix(light, vec3(peak), smoothstep(0.9, 3.5, peak)) / pow(1.0 + pow(peak, 3.0), 1.0 / 3.0);
  float outside = length(max(max(lit.xy - position.xz, position.xz - lit.zw), 0.0));
  pixel = vec4(mix(pow(light, vec3(1.0 / 2.2)), backdrop, smoothstep(0.0, margin, outside)), 1);
}`;

/** A linked program, with a function that sets its uniforms from an object. */
function compileProgram(gl, sources) {
  const program = gl.createProgram();
  [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((type, index) => {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, sources[index]);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  });
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
    const logs = gl.getAttachedShaders(program).map((shader) => gl.getShaderInfoLog(shader));
    throw new Error([gl.getProgramInfoLog(program), ...logs].join(" "));
  }
  return (uniforms) => {
    gl.useProgram(program);
    for (const [name, value] of Object.entries(uniforms)) {
      const [location, numbers] = [gl.getUniformLocation(program, name), [value].flat(2)];
      if (numbers.length === 9) gl.uniformMatrix3fv(location, true, numbers);
      else gl[`uniform${numbers.length}fv`](location, numbers);
    }
  };
}
